#include "bpf.h"

SEC("cgroup_skb/ingress")
int drop_large(struct __sk_buff *skb)
{
	if (skb->len > 1500)
		return 0;
	return 1;
}
