#include "bpf.h"

u64 last_size;

SEC("fentry/vfs_read")
int on_read(u64 *ctx)
{
	u64 size = ctx[2];

	last_size = size;
	return 0;
}
