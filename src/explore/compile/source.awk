# Edits preprocessed code, where neither a macro nor a flag can do the work.

/^# [0-9]+ "/ { file = $0 }

# An empty asm that clobbers memory leaves no trace in the assembly.
/"memory"/ {
    gsub(/(__asm__|__asm|asm)[ \t]*(__volatile__|__volatile|volatile)?[ \t]*\([ \t]*""[ \t]*:[ \t]*:[ \t]*:[ \t]*"memory"[ \t]*\)/,
         "rbx_compiler_barrier()")
}

# Code that hides from race detectors must not hide from us, and no flag overrides its attribute.
/no_sanitize|disable_sanitizer/ {
    gsub(/no_sanitize_thread|disable_sanitizer_instrumentation/, "no_sanitize_address")
    gsub(/no_sanitize[ \t]*\( *"[^()]*\)/, "no_sanitize(\"address\")")
    gsub(/__no_sanitize__[ \t]*\([^()]*\)/, "__no_sanitize__(\"address\")")
}

# libc++ has no macro that would compile std::string into the program, where we can see it.
/^extern template.*; *$/ && file ~ /\/c\+\+\/v1\/string"/ { $0 = "" }

# Two faults of some releases of libstdc++, for which its users must not be blamed. It skips a wake-up
# with no fence after the user's store, and unlocks an atomic shared pointer with a relaxed order.
/__atomic_load\(/ && file ~ /\/bits\/atomic_wait\.h"/ { gsub(/__atomic_load\(/, "__atomic_thread_fence(5), &") }
/_relaxed/ && file ~ /\/bits\/shared_ptr_atomic\.h"/ { gsub(/memory_order_relaxed/, "memory_order_seq_cst") }

{ print }
