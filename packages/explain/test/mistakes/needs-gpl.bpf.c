// build: -DOWN_LICENSE
#include "bpf.h"

u64 word;

SEC("kprobe/vfs_read")
int on_read(struct pt_regs *ctx)
{
	bpf_probe_read_kernel(&word, sizeof(word), (void *)PT_REGS_PARM1(ctx));
	return 0;
}
