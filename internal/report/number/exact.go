package number

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// AppendExact writes x for programs: with the fewest digits that give it back, and no exponent.
// The text is that of strconv.AppendFloat(out, x, 'f', -1, 64), which is slower for everyday magnitudes.
func AppendExact(out []byte, x float64) []byte {
	if size := math.Abs(x); size < 1<<53 && x == math.Trunc(x) && math.Float64bits(x) != 1<<63 { // −0 keeps its sign
		return strconv.AppendInt(out, int64(x), 10)
	}
	digits, decimals, found := shortest(math.Abs(x))
	if !found {
		return strconv.AppendFloat(out, x, 'f', -1, 64)
	}
	if x < 0 {
		out = append(out, '-')
	}
	var text [32]byte
	zeros := spell(&text, digits)
	point := len(text) - decimals
	start := min(len(text)-16-int(min(digits/1e16, 1)), point-1)
	return append(append(append(out, text[start:point]...), '.'), text[point:len(text)-zeros]...)
}

// powersOfFive go as far as 64 bits do.
var powersOfFive = func() (powers [28]uint64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = 5 * powers[i-1]
	}
	return powers
}()

// shortest returns digits/10^decimals, the nearest of the shortest decimals that round to x, in 16 or 17 digits.
//
// With x = m/2^e, those lie between (2m ± 1)/2^(e+1). The decimals are chosen so that this range is from 1 to
// 10 units of the last digit wide. It then holds at most one multiple of ten, which is the answer, and failing
// that the whole number nearest x. This is Giulietti's Schubfach method, for the magnitudes at which its
// products are exact in 128 bits. It gives up on the others, on ties, and on the lopsided range of a power of two.
func shortest(x float64) (digits uint64, decimals int, found bool) {
	const leadingBit, bias = 1 << 52, 1023 + 52
	m, e := math.Float64bits(x)%leadingBit+leadingBit, bias-int(math.Float64bits(x)/leadingBit)
	decimals = e*78913>>18 + 1 // ⌈e·log₁₀2⌉
	if e < 2 || decimals >= len(powersOfFive) || m == leadingBit {
		return 0, 0, false
	}
	// scale returns the whole part of n/2^(e+1) · 10^decimals, and its fraction in units of 2⁻⁶⁴.
	scale := func(n uint64) (whole, fraction uint64) {
		high, low := bits.Mul64(n, powersOfFive[decimals])
		shift := uint(e + 1 - decimals)
		return high<<(64-shift) | low>>shift, low << (64 - shift)
	}
	below, _ := scale(2*m - 1)
	top, _ := scale(2*m + 1)
	const half = 1 << 63
	whole, fraction := scale(2 * m)
	digits = whole + fraction/half
	if tens := top - top%10; tens > below {
		digits = tens
	}
	return digits, decimals, fraction != half
}

// spell writes a number of 16 or 17 digits with zeros in front, and counts the zeros at its end.
func spell(text *[32]byte, n uint64) (zeros int) {
	const allZeros = 0x3030303030303030
	first, middle, last := n/1e16, spread(n/1e8%1e8), spread(n%1e8)
	binary.LittleEndian.PutUint64(text[0:], allZeros)
	binary.LittleEndian.PutUint64(text[8:], allZeros+first<<56)
	binary.LittleEndian.PutUint64(text[16:], allZeros+middle)
	binary.LittleEndian.PutUint64(text[24:], allZeros+last)
	if last == 0 {
		return 8 + bits.LeadingZeros64(middle)/8
	}
	return bits.LeadingZeros64(last) / 8
}

// spread puts each of the eight digits of n in a byte, the first in the lowest. It halves
// all groups of digits at once, and divides by multiplying and shifting.
func spread(n uint64) uint64 {
	fours := n/1e4 | n%1e4<<32
	hundreds := fours * 10486 >> 20 & 0x0000007f_0000007f
	pairs := hundreds | (fours-100*hundreds)<<16
	tens := pairs * 103 >> 10 & 0x000f_000f_000f_000f
	return tens | (pairs-10*tens)<<8
}
