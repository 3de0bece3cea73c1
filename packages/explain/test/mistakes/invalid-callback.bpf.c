#include "bpf.h"

u64 total;

int add(u64 index, void *unused)
{
	total += index;
	return 0;
}

SEC("socket")
int sum(void *ctx)
{
	bpf_loop(10, add, NULL, 0);
	return 0;
}
