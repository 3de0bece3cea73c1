#include "bpf.h"

u64 histogram[16];

SEC("socket")
int count_marks(struct __sk_buff *skb)
{
	histogram[skb->mark & 15]++;
	return 0;
}
