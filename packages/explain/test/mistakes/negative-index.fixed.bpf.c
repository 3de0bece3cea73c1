#include "bpf.h"

u64 histogram[16];

SEC("socket")
int count_marks(struct __sk_buff *skb)
{
	u32 slot = skb->mark;

	if (slot < 16)
		histogram[slot]++;
	return 0;
}
