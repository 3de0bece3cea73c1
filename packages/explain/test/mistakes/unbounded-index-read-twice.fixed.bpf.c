#include "bpf.h"

volatile u32 cursor;
u64 times[16];

SEC("socket")
int record_time(void *ctx)
{
	u64 slot = cursor;

	if (slot < 16)
		times[slot] = bpf_ktime_get_ns();
	return 0;
}
