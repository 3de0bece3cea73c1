#include "bpf.h"

struct quota {
	struct bpf_spin_lock lock;
	u32 left;
};

struct {
	__uint(type, BPF_MAP_TYPE_ARRAY);
	__uint(max_entries, 1);
	__type(key, u32);
	__type(value, struct quota);
} quotas SEC(".maps");

SEC("tc")
int reset(struct __sk_buff *skb)
{
	u32 key = 0;
	struct quota *quota = bpf_map_lookup_elem(&quotas, &key);

	if (!quota)
		return TC_ACT_OK;
	quota->left = 1000;
	bpf_spin_unlock(&quota->lock);
	return TC_ACT_OK;
}
