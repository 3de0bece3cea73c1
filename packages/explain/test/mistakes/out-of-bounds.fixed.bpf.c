#include "bpf.h"

u64 histogram[16];

SEC("socket")
int count_sizes(struct __sk_buff *skb)
{
	u64 slot = skb->len / 128;

	if (slot >= 16)
		return 0;
	histogram[slot]++;
	return 0;
}
