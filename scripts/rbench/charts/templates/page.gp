data = '$name.dat'
pen = 1.8; dot = 1; small = ',11'
set encoding utf8
set terminal svg size $width, $height noenhanced font 'sans,12'
$body
unset output
