package plan

import (
	"bytes"
	"encoding"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/subchan/subchan/core/media"
	"github.com/subchan/subchan/core/window"
)

// A decoder fills structs from valid JSON. Unlike encoding/json, it refuses
// duplicate keys, forgives how keys and numbers are written, and says where a
// fault is.
type decoder struct {
	*json.Decoder
	text    []byte
	unknown *[]string
	fields  map[reflect.Type]map[string][]int

	// zeros is that of the plan that is being read, and list the key of its list that is.
	zeros map[[2]string]bool
	list  string
}

// unknownKept is how many unknown keys are listed.
const unknownKept = 5

func (d decoder) errorAt(offset int64, format string, args ...any) error {
	before := d.text[:max(0, offset)]
	line := before[bytes.LastIndexByte(before, '\n')+1:]
	return fmt.Errorf("%d:%d: %s", bytes.Count(before, []byte("\n"))+1, utf8.RuneCount(line)+1, fmt.Sprintf(format, args...))
}

// rest returns the text from the next token on.
func (d decoder) rest() []byte { return bytes.TrimLeft(d.text[d.InputOffset():], " \t\r\n,:") }

// next returns the next token and its offset.
func (d decoder) next() (json.Token, int64) {
	rest := d.rest()
	token, _ := d.Token() // the text is valid
	return token, int64(len(d.text) - len(rest))
}

// value fills v, which errors call name, from the next value.
func (d decoder) value(v reflect.Value, name string) error {
	token, at := d.next()
	if v.Kind() == reflect.Pointer && token != nil {
		v.Set(reflect.New(v.Type().Elem()))
		v = v.Elem()
	}
	if target, ok := reflect.TypeAssert[encoding.TextUnmarshaler](v.Addr()); ok {
		text, ok := token.(string)
		if !ok {
			return d.errorAt(at, "%s must be text", name)
		}
		if err := target.UnmarshalText([]byte(text)); err != nil {
			return d.errorAt(at, "%s: %v", name, err)
		}
		return nil
	}
	switch {
	case token == nil:
		return nil
	case v.Kind() == reflect.Struct && token == json.Delim('{'):
		return d.object(v, at)
	case v.Kind() == reflect.Slice && token == json.Delim('['):
		return d.array(v, name, at)
	}
	if want := setScalar(v, token); want != "" {
		return d.errorAt(at, "%s must be %s", name, want)
	}
	return nil
}

// fieldsOf returns the index of each field of a struct, by its key.
func (d decoder) fieldsOf(t reflect.Type) map[string][]int {
	if d.fields[t] == nil {
		d.fields[t] = map[string][]int{}
		for _, f := range reflect.VisibleFields(t) {
			if key := keyOf(f); key != "" {
				d.fields[t][key] = f.Index
			}
		}
	}
	return d.fields[t]
}

func (d decoder) object(v reflect.Value, start int64) error {
	fields := d.fieldsOf(v.Type())
	seen := map[string]bool{}
	if p, ok := reflect.TypeAssert[*Plan](v.Addr()); ok {
		p.zeros = map[[2]string]bool{}
		d.zeros, d.list = p.zeros, "plan"
	}
	for d.More() {
		token, at := d.next()
		key := strings.ReplaceAll(strings.ToLower(fmt.Sprint(token)), "-", "_")
		if seen[key] {
			return d.errorAt(at, "the key %.40q is given twice", key)
		}
		seen[key] = true
		var err error
		if index, known := fields[key]; known {
			field := v.FieldByIndex(index)
			isNull := bytes.HasPrefix(d.rest(), []byte("null")) // which states nothing
			err = d.value(field, key)
			if field.IsZero() && !isNull {
				d.zeros[[2]string{d.list, key}] = true
			}
		} else {
			if len(*d.unknown) < unknownKept {
				*d.unknown = append(*d.unknown, d.errorAt(at, "%.40q", key).Error())
			}
			err = d.Decode(new(json.RawMessage))
		}
		if err != nil {
			return err
		}
	}
	d.next()
	if fields["tree"] != nil && !seen["tree"] {
		return d.errorAt(start, `this channel has no "tree"`)
	}
	return nil
}

func (d decoder) array(v reflect.Value, name string, start int64) error {
	// Large items are few in a real plan, and would let a small file fill memory.
	limit := min(window.MaxListed, max(media.MaxItems, 64<<20/int(v.Type().Elem().Size())))
	d.list = name
	for d.More() {
		if v.Len() == limit {
			return d.errorAt(start, "%s has more than the limit of %d items", name, limit)
		}
		v.Grow(1)
		v.SetLen(v.Len() + 1)
		if err := d.value(v.Index(v.Len()-1), "an item of "+name); err != nil {
			return err
		}
	}
	d.next()
	return nil
}

// setScalar sets v from a token or, if it cannot, says what v must be.
func setScalar(v reflect.Value, token json.Token) (want string) {
	text := fmt.Sprint(token)
	number := strings.ReplaceAll(strings.TrimSpace(text), "_", "")
	switch _, isDelim := token.(json.Delim); {
	case v.CanInt():
		n, err := strconv.ParseInt(strings.TrimSuffix(number, ".0"), 10, v.Type().Bits())
		if err != nil {
			return "a whole number"
		}
		v.SetInt(n)
	case v.CanUint():
		n, err := strconv.ParseUint(number, 10, v.Type().Bits())
		if err != nil {
			return fmt.Sprintf("a whole number of up to %d bits", v.Type().Bits())
		}
		v.SetUint(n)
	case v.CanFloat():
		x, err := strconv.ParseFloat(number, 64)
		if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
			return "a number"
		}
		v.SetFloat(x)
	case v.Kind() == reflect.Bool:
		b, err := strconv.ParseBool(text)
		if err != nil {
			return "true or false"
		}
		v.SetBool(b)
	case v.Kind() == reflect.Struct:
		return "an object"
	case v.Kind() == reflect.Slice:
		return "a list"
	case isDelim:
		return "text"
	default:
		v.SetString(text)
	}
	return ""
}
