# Edit this, then run `gnuplot $name.pdf.gp` in this folder.
data = '$name.dat'
pen = 1.6; dot = 0.55; small = ',6'
set encoding utf8
set terminal pdfcairo size $width / 72.0, $height / 72.0 noenhanced font 'sans,7' fontscale 0.75 linewidth 0.5 dashlength 1.3
set output '$name.pdf'
$body
