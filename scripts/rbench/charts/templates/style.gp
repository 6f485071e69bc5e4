reset
set border 3 linecolor '#555555' linewidth 0.5 * pen
set tics nomirror out scale 0.5, 0 textcolor '#333333'
set grid ytics linetype 1 linecolor '#DDDDDD' linewidth 0.5 * pen
set style fill solid noborder
set errorbars 0.6
set pointsize dot
set pointintervalbox 0.01
unset key
