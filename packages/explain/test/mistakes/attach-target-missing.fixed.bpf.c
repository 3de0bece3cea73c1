#include "bpf.h"

SEC("fentry/vfs_read")
int on_read(void *ctx)
{
	return 0;
}
