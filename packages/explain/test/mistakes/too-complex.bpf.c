#include "bpf.h"

u64 total;

SEC("socket")
int sum(void *ctx)
{
	for (int i = 0; i < 500000; i++)
		total += bpf_get_prandom_u32();
	return 0;
}
