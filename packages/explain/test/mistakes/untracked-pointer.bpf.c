#include "bpf.h"

u32 last_flags;

SEC("kprobe/vfs_read")
int on_read(struct pt_regs *ctx)
{
	struct file *file = (void *)PT_REGS_PARM1(ctx);

	last_flags = file->f_flags;
	return 0;
}
