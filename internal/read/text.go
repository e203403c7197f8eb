package read

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// MaxLineBytes is the length of the longest line of a text file.
const MaxLineBytes = 4 << 20

// Text is a file read as UTF-8 with \n line ends, however it was saved.
type Text struct {
	*File
	// Notice is set when the encoding had to be assumed.
	Notice string
	// LongLines lifts the limit on a line, for a caller that limits the whole.
	LongLines bool

	encoding encoding.Encoding // nil for UTF-8
	skip     int64             // the length of the byte-order mark
}

var byteOrderMarks = []struct {
	mark     string
	encoding encoding.Encoding
}{
	{"\xef\xbb\xbf", nil},
	{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
}

// AsText works out the file's encoding. A byte-order mark comes first, then the
// named encoding, which may be empty, and then the content.
func (f *File) AsText(named string) (*Text, error) {
	t := &Text{File: f}
	head := f.Head(4096)
	for _, bom := range byteOrderMarks {
		if bytes.HasPrefix(head, []byte(bom.mark)) {
			t.encoding, t.skip = bom.encoding, int64(len(bom.mark))
			break
		}
	}
	switch {
	case t.skip > 0:
	case named != "":
		var err error
		if t.encoding, err = htmlindex.Get(named); err != nil {
			return nil, Place{Field: "--encoding"}.
				Errorf("%.40q is not a known encoding; try windows-1250, windows-1251, shift_jis or gbk", named)
		}
	default:
		t.encoding = unmarkedUTF16(head)
	}
	if t.encoding != nil {
		return t, nil
	}
	line, err := firstLineNotUTF8(f.Bytes())
	switch {
	case err != nil:
		return nil, Place{File: f.Name}.Errorf("cannot be read: %v", cause(err))
	case line > 0 && t.skip > 0:
		return nil, Place{File: f.Name, Line: line}.
			Errorf("is not UTF-8, though the file is marked as UTF-8; save it again")
	case line > 0:
		t.encoding = windowsFallback{}
		t.Notice = fmt.Sprintf("line %d is not UTF-8, so such text is read as Windows-1252; "+
			"if names look wrong, give --encoding", line)
	}
	return t, nil
}

// windowsFallback reads what is not UTF-8 as Windows-1252. That serves a file
// wholly in Windows-1252, and also a UTF-8 file with some lines pasted in.
type windowsFallback struct{ transform.NopResetter }

func (w windowsFallback) NewDecoder() *encoding.Decoder { return &encoding.Decoder{Transformer: w} }
func (windowsFallback) NewEncoder() *encoding.Encoder   { return charmap.Windows1252.NewEncoder() }

func (windowsFallback) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		if !atEOF && !utf8.FullRune(src[read:]) {
			return written, read, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[read:])
		if size == 1 {
			r = charmap.Windows1252.DecodeByte(src[read])
		}
		if written+utf8.RuneLen(r) > len(dst) {
			return written, read, transform.ErrShortDst
		}
		written, read = written+utf8.EncodeRune(dst[written:], r), read+size
	}
	return written, read, nil
}

// unmarkedUTF16 relies on digits and separators, whose other byte is zero.
func unmarkedUTF16(head []byte) encoding.Encoding {
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch quarter := len(head) / 4; {
	case zeros[1] > quarter && zeros[0] < zeros[1]/8+1:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case zeros[0] > quarter && zeros[1] < zeros[0]/8+1:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// firstLineNotUTF8 returns 0 if all of it is UTF-8.
func firstLineNotUTF8(r io.Reader) (int, error) {
	line, kept := 1, 0
	buffer := make([]byte, 64<<10)
	for {
		n, err := io.ReadFull(r, buffer[kept:])
		atEnd := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		if err != nil && !atEnd {
			return 0, err
		}
		chunk := buffer[:kept+n]
		valid := len(chunk)
		if !utf8.Valid(chunk) {
			_, valid, _ = encoding.UTF8Validator.Transform(chunk, chunk, true)
		}
		line += bytes.Count(chunk[:valid], []byte{'\n'})
		rest := chunk[valid:]
		switch {
		case len(rest) > 0 && (atEnd || utf8.FullRune(rest)):
			return line, nil
		case atEnd:
			return 0, nil
		}
		kept = copy(buffer, rest)
	}
}

// Reader returns a new reader of the text. Its own errors are [Problems].
func (t *Text) Reader() io.Reader {
	var r io.Reader = io.NewSectionReader(t.content, t.skip, t.Size-t.skip)
	if t.encoding != nil {
		r = transform.NewReader(r, t.encoding.NewDecoder())
	}
	return &lineReader{source: r, place: Place{File: t.Name, Line: 1}, longLines: t.LongLines}
}

// lineReader turns \r\n and \r into \n, and stops at what no text file holds.
type lineReader struct {
	source    io.Reader
	place     Place
	length    int
	afterCR   bool
	longLines bool
}

const dosEndOfFile = 0x1a

func (r *lineReader) Read(p []byte) (int, error) {
	n, err := r.source.Read(p)
	text, _, damaged := bytes.Cut(p[:n], []byte{0})
	text = r.mendLineEnds(text)
	r.place.Line += bytes.Count(text, []byte{'\n'})
	if r.length += len(text); bytes.IndexByte(text, '\n') >= 0 {
		r.length = len(text) - 1 - bytes.LastIndexByte(text, '\n')
	}
	switch {
	case damaged:
		err = r.place.Errorf("holds a zero byte, so this is not a text file or it is damaged")
	case r.length > MaxLineBytes && !r.longLines:
		err = r.place.Errorf("is longer than the limit of %d MiB a line", MaxLineBytes>>20)
	}
	return len(text), err
}

// mendLineEnds works in place.
func (r *lineReader) mendLineEnds(text []byte) []byte {
	if !r.afterCR && bytes.IndexByte(text, '\r') < 0 && bytes.IndexByte(text, dosEndOfFile) < 0 {
		return text
	}
	kept := text[:0]
	for _, b := range text {
		switch {
		case b == '\r':
			kept = append(kept, '\n')
		case b != dosEndOfFile && (b != '\n' || !r.afterCR):
			kept = append(kept, b)
		}
		r.afterCR = b == '\r'
	}
	return kept
}
