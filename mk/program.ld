/* For the partial link of a program that is to be explored. The explorer resets the first section, and
 * runs the other two, in each schedule. */
SECTIONS
{
    .data.rel.ro 0 : { *(.data.rel.ro .data.rel.ro.*) }
    rbx_statics 0 : {
        *(rbx_statics)
        rbx_added = .;
        *(.data .data.* .bss .bss.*) *(COMMON) BYTE(0)
        rbx_added_end = .;
    }
    rbx_constructors 0 : { *(SORT_BY_INIT_PRIORITY(.init_array.*)) *(.init_array) }
    rbx_destructors 0 : { *(SORT_BY_INIT_PRIORITY(.fini_array.*)) *(.fini_array) }
    .text 0 : { *(.text .text.*) }
}
