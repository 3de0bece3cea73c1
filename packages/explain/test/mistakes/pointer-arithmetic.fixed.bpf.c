#include "bpf.h"

char buffer[64] __attribute__((aligned(8)));

SEC("socket")
int read_word(struct __sk_buff *skb)
{
	u64 offset = skb->len & 31;
	u64 *word = (void *)(buffer + (offset & ~7));

	return *word;
}
