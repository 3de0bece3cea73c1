#include "bpf.h"

u64 total;

static int add(u64 index, void *unused)
{
	total += bpf_get_prandom_u32();
	return 0;
}

SEC("socket")
int sum(void *ctx)
{
	bpf_loop(500000, add, NULL, 0);
	return 0;
}
