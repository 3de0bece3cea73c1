#include "bpf.h"

char last;

SEC("fentry/vfs_read")
int on_read(u64 *ctx)
{
	struct file *file = (void *)ctx[0];

	last = ((char *)file)[4096];
	return 0;
}
