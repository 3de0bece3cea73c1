#include "bpf.h"

struct {
	__uint(type, BPF_MAP_TYPE_PERCPU_ARRAY);
	__uint(max_entries, 1);
	__type(key, u32);
	__type(value, char[300]);
} scratch SEC(".maps");

static __noinline int first_letter(void)
{
	u32 key = 0;
	char *name = bpf_map_lookup_elem(&scratch, &key);

	if (!name)
		return 0;
	bpf_get_current_comm(name, 300);
	return name[0];
}

SEC("kprobe/vfs_read")
int on_read(void *ctx)
{
	char name[300];

	bpf_get_current_comm(name, sizeof(name));
	return name[1] == first_letter();
}
