#include "bpf.h"

struct counter {
	u64 value;
};

SEC("tc")
int allocate(void *ctx)
{
	u64 *counter = bpf_obj_new(u64);

	if (counter)
		bpf_obj_drop(counter);
	return 0;
}
