#include "bpf.h"

SEC("fentry.s/vfs_read")
int on_read(void *ctx)
{
	return 0;
}
