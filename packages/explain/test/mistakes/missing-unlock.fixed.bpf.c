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
int limit(struct __sk_buff *skb)
{
	u32 key = 0;
	struct quota *quota = bpf_map_lookup_elem(&quotas, &key);

	if (!quota)
		return TC_ACT_OK;
	bpf_spin_lock(&quota->lock);
	if (quota->left == 0) {
		bpf_spin_unlock(&quota->lock);
		return TC_ACT_SHOT;
	}
	quota->left--;
	bpf_spin_unlock(&quota->lock);
	return TC_ACT_OK;
}
