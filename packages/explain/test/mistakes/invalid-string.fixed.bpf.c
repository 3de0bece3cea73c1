#include "bpf.h"

char text[32];

SEC("socket")
int describe(struct __sk_buff *skb)
{
	u64 values[] = { skb->len };

	bpf_snprintf(text, sizeof(text), "%u bytes", values, sizeof(values));
	return 0;
}
