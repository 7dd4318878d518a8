package limits

import (
	"fmt"
	"go/constant"
	"go/token"
	"go/types"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"
)

func read(t *testing.T, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

var nanoseconds = strings.NewReplacer("time.Microsecond", "1e3", "time.Millisecond", "1e6", "time.Second", "1e9", "time.Minute", "60e9", "time.Hour", "3600e9")

// asDocumented returns a constant expression's value in the form that the manual has.
func asDocumented(t *testing.T, expression string) string {
	result, err := types.Eval(token.NewFileSet(), nil, token.NoPos, nanoseconds.Replace(expression))
	if err != nil {
		t.Fatal(err)
	}
	switch value, _ := constant.Int64Val(constant.ToInt(result.Value)); {
	case strings.Contains(expression, "time.Hour"):
		return fmt.Sprint(time.Duration(value).Hours(), " h")
	case strings.Contains(expression, "time.Minute"):
		return fmt.Sprint(time.Duration(value).Minutes(), " min")
	case strings.Contains(expression, "time."):
		return regexp.MustCompile(`\d+`).ReplaceAllString(time.Duration(value).String(), "$0 ")
	case strings.Contains(expression, "<< 20"):
		return fmt.Sprint(value>>20, " MiB")
	case strings.Contains(expression, "<< 10"):
		return fmt.Sprint(value>>10, " KiB")
	default:
		return strconv.FormatInt(value, 10)
	}
}

func TestTheManualHasEveryLimitAndNoOther(t *testing.T) {
	documented := map[string]string{}
	for _, row := range regexp.MustCompile("(?m)^\\| `(\\w+)` \\| (.+?) \\|").FindAllStringSubmatch(read(t, "../../docs/limits.md"), -1) {
		documented[row[1]] = strings.ReplaceAll(row[2], ",", "")
	}
	constants := regexp.MustCompile(`(?m)^\t(\w+) += (.+)$`).FindAllStringSubmatch(read(t, "limits.go"), -1)
	for _, line := range constants {
		if want := asDocumented(t, line[2]); documented[line[1]] != want {
			t.Errorf("%s is %s, and the manual has %q", line[1], want, documented[line[1]])
		}
	}
	if len(constants) == 0 || len(documented) != len(constants) {
		t.Errorf("there are %d limits, and the manual has %d", len(constants), len(documented))
	}
}
