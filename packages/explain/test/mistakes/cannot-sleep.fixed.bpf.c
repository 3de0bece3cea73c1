#include "bpf.h"

u64 word;

SEC("uprobe.s")
int on_call(struct pt_regs *ctx)
{
	bpf_copy_from_user(&word, sizeof(word), (void *)PT_REGS_PARM1(ctx));
	return 0;
}
