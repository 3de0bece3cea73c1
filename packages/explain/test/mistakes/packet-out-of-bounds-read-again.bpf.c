#include "bpf.h"

SEC("tc")
int drop_multicast(struct __sk_buff *skb)
{
	struct ethhdr *eth = (void *)(long)skb->data;

	if ((void *)(eth + 1) > (void *)(long)skb->data_end)
		return TC_ACT_OK;
	bpf_skb_pull_data(skb, 64);
	eth = (void *)(long)skb->data;
	return eth->h_dest[0] & 1 ? TC_ACT_SHOT : TC_ACT_OK;
}
