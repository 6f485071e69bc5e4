set multiplot layout $rows, $columns margins $margins spacing $spacing
$panels

# One more plot, with no data, carries what the panels share.
unset title; unset xlabel; unset ylabel; unset tics; unset border; unset grid
unset object; unset label; unset arrow; unset logscale
$heading
set lmargin at screen -0.5; set rmargin at screen 1.5
set bmargin at screen $key_bottom; set tmargin at screen 0.9
set key inside center bottom horizontal Left reverse samplen 3 width 0 maxcolumns $key_columns
$key
unset multiplot
unset output
