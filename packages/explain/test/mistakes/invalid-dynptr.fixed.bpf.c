#include "bpf.h"

char buffer[64];

SEC("socket")
int first_byte(void *ctx)
{
	struct bpf_dynptr view;
	char byte = 0;

	bpf_dynptr_from_mem(buffer, sizeof(buffer), 0, &view);
	bpf_dynptr_read(&byte, 1, &view, 0, 0);
	return byte;
}
