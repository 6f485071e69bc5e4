data = '$name.dat'
pen = 1.6; dot = 0.85; small = ',12'
set encoding utf8
set terminal svg size $width, $height noenhanced font 'sans,13' fontscale 1
$body
unset output
