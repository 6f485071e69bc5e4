# Edit this, then run `gnuplot $name.gp` in this folder.
data = '$name.dat'
pen = 2; dot = 1.2; small = ',9'
set encoding utf8

do for [format in 'png svg'] {
    if (format eq 'png') {
        set terminal pngcairo size $width, $height noenhanced font 'sans,10' dashlength 1.6 background 'white'
    } else {
        set terminal svg size $width, $height noenhanced font 'sans,10' fontscale 1.3 background 'white'
    }
    set output '$name.'.format
$body
}
