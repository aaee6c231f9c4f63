package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	maxRedirects = 5
	maxTries     = 3
	maxWait      = 10 * time.Second // a longer Retry-After is left to the caller
	maxBusy      = 24 * time.Hour   // and one longer than this is not believed
	maxETag      = 200
)

// A Request is a GET.
type Request struct {
	URL, UserAgent string
	ETag           string // of the copy at hand, if any
	Padded         bool   // ask Pwned Passwords to hide the size of its reply
	Limit          int64  // bytes, after decompression
	Timeout        time.Duration
}

// A Reply is a body, or word that the copy at hand is current.
type Reply struct {
	Body      []byte
	ETag      string
	Unchanged bool
}

// A BusyError is a server's request to be left alone for a while.
type BusyError struct{ Wait time.Duration }

func (e *BusyError) Error() string {
	return fmt.Sprintf("the server is busy, and asked for a wait of %v", e.Wait)
}

var client = sync.OnceValue(func() *http.Client {
	return &http.Client{
		CheckRedirect: checkRedirect,
		Transport: &http.Transport{
			Proxy:                  http.ProxyFromEnvironment,
			ForceAttemptHTTP2:      true,
			MaxIdleConnsPerHost:    8,
			IdleConnTimeout:        5 * time.Second,
			TLSHandshakeTimeout:    10 * time.Second,
			MaxResponseHeaderBytes: 64 << 10,
		},
	}
})

// Get makes the request. It waits out a short Retry-After if time allows, and
// returns a *BusyError otherwise.
func Get(ctx context.Context, r Request) (Reply, error) {
	ctx, cancel := context.WithTimeout(ctx, r.Timeout)
	defer cancel()
	deadline, _ := ctx.Deadline()
	for try := 1; ; try++ {
		reply, err := getOnce(ctx, r)
		busy, ok := errors.AsType[*BusyError](err)
		if !ok || try == maxTries || busy.Wait > min(maxWait, time.Until(deadline)) {
			return reply, explain(err)
		}
		select {
		case <-time.After(busy.Wait):
		case <-ctx.Done():
			return Reply{}, explain(ctx.Err())
		}
	}
}

func getOnce(ctx context.Context, r Request) (Reply, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, r.URL, nil)
	if err != nil || req.URL.Hostname() == "" {
		return Reply{}, errors.New("the location is not a valid URL")
	}
	if err := checkScheme(req.URL); err != nil {
		return Reply{}, err
	}
	req.Header.Set("User-Agent", cmp.Or(r.UserAgent, "pwcompanion"))
	if r.ETag != "" {
		req.Header.Set("If-None-Match", r.ETag)
	}
	if r.Padded {
		req.Header.Set("Add-Padding", "true")
	}
	resp, err := client().Do(req)
	if err != nil {
		return Reply{}, err
	}
	defer resp.Body.Close()
	if resp.StatusCode == http.StatusNotModified && r.ETag != "" {
		return Reply{ETag: r.ETag, Unchanged: true}, nil
	}
	if resp.StatusCode != http.StatusOK {
		return Reply{}, statusError(resp)
	}
	var reply Reply
	if etag := resp.Header.Get("ETag"); len(etag) <= maxETag {
		reply.ETag = etag
	}
	reply.Body, err = readAll(resp.Body, resp.ContentLength, r.Limit)
	return reply, err
}

func statusError(resp *http.Response) error {
	code := resp.StatusCode
	if code == http.StatusTooManyRequests || code == http.StatusServiceUnavailable {
		if wait, ok := retryAfter(resp.Header.Get("Retry-After")); ok {
			return &BusyError{wait}
		}
	}
	return errors.New(strings.TrimSpace(fmt.Sprintf("the server answered %d %s", code, http.StatusText(code))))
}

// retryAfter reads a number of seconds, or a date.
func retryAfter(header string) (time.Duration, bool) {
	if seconds, err := strconv.ParseUint(header, 10, 64); err == nil {
		return time.Duration(min(seconds, uint64(maxBusy/time.Second))) * time.Second, true
	}
	date, err := http.ParseTime(header)
	wait := min(max(time.Until(date), 0), maxBusy)
	return (wait + time.Second - 1).Truncate(time.Second), err == nil
}

func checkScheme(u *url.URL) error {
	switch {
	case u.Scheme == "https", u.Scheme == "http" && isLoopback(u):
		return nil
	case u.Scheme == "http":
		return errors.New("plain HTTP is accepted only on loopback; use https://")
	}
	return errors.New("only https:// URLs and files can be read")
}

func isLoopback(u *url.URL) bool {
	ip, err := netip.ParseAddr(u.Hostname())
	return err == nil && ip.IsLoopback() || strings.EqualFold(u.Hostname(), "localhost")
}

func checkRedirect(req *http.Request, via []*http.Request) error {
	req.Header.Del("Referer") // it would carry a token in the query to another host
	if len(via) > maxRedirects {
		return errors.New("the server redirected too many times")
	}
	if isLoopback(req.URL) && !isLoopback(via[len(via)-1].URL) {
		return errors.New("the server redirected to this computer")
	}
	if err := checkScheme(req.URL); err != nil {
		return fmt.Errorf("the server redirected, and %w", err)
	}
	return nil
}

// explain drops the URL from an error, and puts the common ones plainly.
func explain(err error) error {
	if e, ok := errors.AsType[*url.Error](err); ok {
		err = e.Err
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return errors.New("the server did not answer in time")
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return errors.New("the reply was cut short")
	case err != nil && strings.Contains(err.Error(), "Location header"): // net/http quotes it
		return errors.New("the server redirected to an invalid URL")
	}
	return err
}
