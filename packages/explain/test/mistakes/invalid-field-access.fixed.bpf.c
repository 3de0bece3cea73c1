#include "bpf.h"

char last;

SEC("fentry/vfs_read")
int on_read(u64 *ctx)
{
	struct file *file = (void *)ctx[0];

	bpf_probe_read_kernel(&last, 1, (char *)file + 4096);
	return 0;
}
