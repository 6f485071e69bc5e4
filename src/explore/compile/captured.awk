# Clang leaves out an access to a field or an element of a local variable unless that very address
# escapes, even when the variable as a whole does. This reads its intermediate code, and makes the
# address of each such access look as if it escaped.

/ = (getelementptr|bitcast) / { is_part[$1] = 1 }
/^define / { split("", is_part) }

/^ +(store|%[^ ]+ = load) / && match($0, /, [^,()]+ %[-A-Za-z0-9_.$]+, align/) {
    operand = substr($0, RSTART + 2, RLENGTH - 9)
    count = split(operand, words, " ")
    if (words[count] in is_part && operand ~ /^(i[0-9]+|float|double|ptr|%[^ ]+)\** %/)
        print "  %rbx." ++made " = ptrtoint " operand " to i64"
}

{ print }
