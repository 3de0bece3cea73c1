#include "bpf.h"

static __noinline u32 digits(u32 number)
{
	u32 count = 1;

	for (; count < 10 && number >= 10; count++)
		number /= 10;
	return count;
}

SEC("socket")
int measure(struct __sk_buff *skb)
{
	return digits(skb->len);
}
