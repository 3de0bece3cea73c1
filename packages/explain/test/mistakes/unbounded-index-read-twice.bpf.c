#include "bpf.h"

volatile u32 cursor;
u64 times[16];

SEC("socket")
int record_time(void *ctx)
{
	if (cursor < 16)
		times[cursor] = bpf_ktime_get_ns();
	return 0;
}
