#include "bpf.h"

char copy[256];

SEC("tracepoint/syscalls/sys_enter_write")
int on_write(u64 *ctx)
{
	long size = ctx[4];

	if (size > 256)
		return 0;
	bpf_probe_read_user(copy, size, (void *)ctx[3]);
	return 0;
}
