# Edit this, then run `gnuplot $name.gp` in this folder.
data = '$name.dat'
unit = $unit
set encoding utf8

do for [format in 'png svg'] {
    reset
    if (format eq 'png') {
        set terminal pngcairo size $width, $height noenhanced font 'sans,10' background 'white'
    } else {
        set terminal svg size $width, $height noenhanced font 'sans,10' fontscale 1.3 background 'white'
    }
    set output '$name.'.format
    set border 3 linecolor '#555555'
    set tics nomirror out scale 0.6, 0.3
    set grid ytics linetype 1 linecolor '#DDDDDD'
    set style fill solid noborder
    set errorbars 0.8
    set pointintervalbox 0.01
    unset key
    $settings

    set multiplot layout $rows, $columns margins $margins spacing $spacing
    $panels

    # One more plot, with no data, carries the heading and the key.
    unset title; unset xlabel; unset ylabel; unset tics; unset border; unset grid
    unset object; unset label; unset logscale
    set label $title at screen 0.5, screen 1 - 22.0 / $height center font ',13'
    set label $subtitle at screen 0.5, screen 1 - 46.0 / $height center font ',9' textcolor '#555555'
    set lmargin at screen 0.02; set rmargin at screen 0.98
    set bmargin at screen 8.0 / $height; set tmargin at screen 0.5
    set key inside center bottom horizontal Left reverse samplen 2 width 1 maxcolumns $key_columns
    plot [0:1] [0:1] NaN notitle, $key
    unset multiplot
    unset output
}
