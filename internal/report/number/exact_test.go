package number_test

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/jointlot/jointlot/internal/report/number"
)

func TestExactNumbersAreThoseOfTheLibrary(t *testing.T) {
	check := func(x float64) {
		for _, x := range []float64{x, -x, math.Nextafter(x, 0), math.Nextafter(x, math.Inf(1))} {
			got, want := string(number.AppendExact([]byte("a,"), x)), "a,"+strconv.FormatFloat(x, 'f', -1, 64)
			if got != want {
				t.Fatalf("%x: got %s, want %s", x, got, want)
			}
		}
	}
	for _, x := range []float64{0, math.NaN(), math.Inf(1), math.MaxFloat64} {
		check(x)
	}
	for power := -100; power <= 100; power++ {
		check(math.Ldexp(1, power))
		check(math.Pow10(power))
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		check(math.Ldexp(1+random.Float64(), random.IntN(110)-50))
		// Short decimals, such as amounts of money, and short binary fractions, which make ties.
		check(float64(random.Int64N(1<<(1+random.IntN(56)))) / math.Pow10(random.IntN(20)))
		check(math.Ldexp(float64(random.Int64N(1<<(1+random.IntN(53)))), -random.IntN(40)))
	}
}

func BenchmarkAppendExact(b *testing.B) {
	for name, write := range map[string]func([]byte, float64) []byte{
		"ours":    number.AppendExact,
		"library": func(out []byte, x float64) []byte { return strconv.AppendFloat(out, x, 'f', -1, 64) },
	} {
		b.Run(name, func(b *testing.B) {
			out, random := make([]byte, 0, 64), rand.New(rand.NewPCG(1, 2))
			for b.Loop() {
				write(out, math.Ldexp(random.Float64(), random.IntN(16)))
			}
		})
	}
}
