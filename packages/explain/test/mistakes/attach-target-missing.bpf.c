#include "bpf.h"

SEC("fentry")
int on_read(void *ctx)
{
	return 0;
}
