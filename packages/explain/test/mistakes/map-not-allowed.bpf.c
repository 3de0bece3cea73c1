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

SEC("kprobe/vfs_read")
int on_read(void *ctx)
{
	u32 key = 0;
	struct quota *quota = bpf_map_lookup_elem(&quotas, &key);

	if (!quota)
		return 0;
	bpf_spin_lock(&quota->lock);
	quota->left--;
	bpf_spin_unlock(&quota->lock);
	return 0;
}
