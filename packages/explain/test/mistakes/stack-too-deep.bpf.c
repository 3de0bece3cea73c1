#include "bpf.h"

static __noinline int first_letter(void)
{
	char name[300];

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
