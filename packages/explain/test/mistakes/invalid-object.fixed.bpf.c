#include "bpf.h"

struct counter {
	u64 value;
};

SEC("tc")
int allocate(void *ctx)
{
	struct counter *counter = bpf_obj_new(struct counter);

	if (counter)
		bpf_obj_drop(counter);
	return 0;
}
