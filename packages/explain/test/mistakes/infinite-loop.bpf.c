#include "bpf.h"

volatile int ready;

SEC("socket")
int wait_until_ready(void *ctx)
{
	while (!ready)
		bpf_ktime_get_ns();
	return 0;
}
