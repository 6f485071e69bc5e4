/* The plain functions of a user's structure, under the names and types that the adapters call.
 *
 * The build puts an RB_ENTRY line after the user's file that defines each. So the compiler converts
 * the arguments and the result, and the function may be static, inline or C++. */
#ifndef RB_ADAPT_ENTRIES_H
#define RB_ADAPT_ENTRIES_H

#ifdef __cplusplus
extern "C" {
#endif

void *rb_plain_new(void);
void rb_plain_delete(void *instance);
long rb_plain_size(void *instance); /* or -1, if there is no such function */

/* Each gives 1 for success, or 0. */
int rb_plain_add(void *instance, long item);
int rb_plain_remove(void *instance, long key);
int rb_plain_contains(void *instance, long key);
int rb_plain_take(void *instance, long *item);

#ifdef __cplusplus
}

struct rb_any_pointer {
    void *pointer;
    template <class Type> operator Type *() const
    {
        return static_cast<Type *>(pointer);
    }
};
#define RB_INSTANCE (rb_any_pointer{rb_instance})
#else
#define RB_INSTANCE rb_instance
#endif

/* Each takes the user's call, in terms of RB_INSTANCE and rb_item. */
/* clang-format off */
#define RB_ENTRY_NEW(call) void *rb_plain_new(void) { return (void *)(call); }
#define RB_ENTRY_DELETE(call) void rb_plain_delete(void *rb_instance) { (void)rb_instance, (void)(call); }
#define RB_ENTRY_SIZE(call) long rb_plain_size(void *rb_instance) { return (void)rb_instance, (long)(call); }
#define RB_ENTRY_ADD(call) int rb_plain_add(void *rb_instance, long rb_item) { return (call) != 0; }
#define RB_ENTRY_PUT(call) int rb_plain_add(void *rb_instance, long rb_item) { return (void)(call), 1; }
#define RB_ENTRY_REMOVE(call) int rb_plain_remove(void *rb_instance, long rb_item) { return (call) != 0; }
#define RB_ENTRY_CONTAINS(call) int rb_plain_contains(void *rb_instance, long rb_item) { return (call) != 0; }
#define RB_ENTRY_TAKE(call) int rb_plain_take(void *rb_instance, long *rb_item) { return (call) != 0; }
/* clang-format on */

#endif
