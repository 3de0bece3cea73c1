#include "bpf.h"

struct {
	__uint(type, BPF_MAP_TYPE_RINGBUF);
	__uint(max_entries, 4096);
} events SEC(".maps");

SEC("socket")
int sample(struct __sk_buff *skb)
{
	void *event = bpf_ringbuf_reserve(&events, skb->len & 127, 0);

	if (event)
		bpf_ringbuf_submit(event, 0);
	return 0;
}
