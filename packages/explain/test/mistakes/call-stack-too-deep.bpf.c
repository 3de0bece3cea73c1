#include "bpf.h"

static __noinline u32 digits(u32 number)
{
	return number < 10 ? 1 : (digits(number / 10) + 1) & 15;
}

SEC("socket")
int measure(struct __sk_buff *skb)
{
	return digits(skb->len);
}
