#include "bpf.h"

volatile int ready;

SEC("socket")
int wait_until_ready(void *ctx)
{
	for (int i = 0; i < 100 && !ready; i++)
		bpf_ktime_get_ns();
	return 0;
}
