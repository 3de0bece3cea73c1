#include "bpf.h"

SEC("socket")
int has_payload(struct __sk_buff *skb)
{
	return (void *)(long)skb->data + 64 <= (void *)(long)skb->data_end;
}
