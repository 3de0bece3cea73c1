#include "bpf.h"

u64 last_size;

SEC("fentry/vfs_read")
int on_read(struct file *file, char *buffer, u64 size)
{
	last_size = size;
	return 0;
}
