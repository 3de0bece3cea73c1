#include "bpf.h"

u64 total;

__noinline void add(u32 bytes)
{
	total += bytes;
}

SEC("socket")
int count_bytes(struct __sk_buff *skb)
{
	add(skb->len);
	return 0;
}
