package console

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/jointlot/jointlot/internal/service/folder"
)

func TestAFormFromAnExpiredSessionReachesNoAPI(t *testing.T) {
	now, writes := time.Unix(0, 0), 0
	api := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet {
			writes++
		}
		fmt.Fprint(w, `{"id":"deal","name":"<b>ada","right":"approve"}`)
	})
	pages := newWithClock(api, folder.Card{Name: "mill"}, zerolog.Nop(), func() time.Time { return now })
	cookie := ""
	send := func(method, path string) *httptest.ResponseRecorder {
		request, answer := httptest.NewRequest(method, path, strings.NewReader("token=x")), httptest.NewRecorder()
		request.Header = http.Header{"Content-Type": {"application/x-www-form-urlencoded"}, "Cookie": {cookie}}
		pages.ServeHTTP(answer, request)
		return answer
	}
	cookie, _, _ = strings.Cut(send(http.MethodPost, signInPage).Header().Get("Set-Cookie"), ";")
	if page := send(http.MethodGet, home+"files").Body.String(); !strings.Contains(page, "&lt;b&gt;ada") {
		t.Errorf("the caller's name is not shown as text: %s", page)
	}
	for _, step := range []struct {
		idle time.Duration
		want string
	}{{idleLimit - time.Second, agreementPage("deal")}, {idleLimit, signInPage + "?ended=1&unsent=1"}} {
		now = now.Add(step.idle)
		got := send(http.MethodPost, agreementPage("deal")+"/end").Header().Get("Location")
		if got != step.want || writes != 1 {
			t.Errorf("after %v, the form leads to %q with %d writes in all; want %q and 1", step.idle, got, writes,
				step.want)
		}
	}
}
