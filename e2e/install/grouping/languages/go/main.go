package main

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"

	pkg "github.com/pkg/errors"
	sdk "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/sdk/trace/tracetest"
	"go.opentelemetry.io/otel/trace"
)

type user struct{ name string }

func (u *user) greeting() string { return "hello " + u.name }
func (u *user) initial() byte    { return u.name[0] }

func loadUser(name string) error { return fmt.Errorf("load user %s: %w", name, sql.ErrNoRows) }
func loadCart(id int) error      { return fmt.Errorf("load cart %d: %w", id, sql.ErrNoRows) }
func reserve() error             { return pkg.New("sold out") }

func dial(address string) error {
	_, err := net.Dial("tcp", address)
	return err
}

func record(name, spanName string, withStack bool, work func() error) {
	spans := tracetest.NewSpanRecorder()
	func() {
		defer func() { _ = recover() }()
		_, span := sdk.NewTracerProvider(sdk.WithSpanProcessor(spans)).Tracer("").Start(context.Background(), spanName)
		defer span.End(trace.WithStackTrace(true))
		span.RecordError(work(), trace.WithStackTrace(withStack))
	}()
	out := map[string]string{"name": name, "span": spanName}
	for _, each := range spans.Ended()[0].Events()[0].Attributes {
		out[string(each.Key)[len("exception."):]] = each.Value.AsString()
	}
	_ = json.NewEncoder(os.Stdout).Encode(out)
}

func main() {
	var nobody *user
	record("greeting", "GET /", true, func() error { return errors.New(nobody.greeting()) })
	record("greeting elsewhere", "GET /mail", true, func() error { return errors.New("to " + nobody.greeting()) })
	record("initial", "GET /", true, func() error { return errors.New(string(nobody.initial())) })
	record("alice", "GET /", true, func() error { return fmt.Errorf("get profile: %w", loadUser("alice")) })
	record("bob", "GET /", true, func() error { return fmt.Errorf("get profile: %w", loadUser("bob")) })
	record("cart", "GET /", true, func() error { return fmt.Errorf("get profile: %w", loadCart(7)) })
	record("late charge", "charge", false, func() error { return context.DeadlineExceeded })
	record("late mail", "mail", false, func() error { return context.DeadlineExceeded })
	record("port 1", "GET /", false, func() error { return fmt.Errorf("read stock: %w", dial("127.0.0.1:1")) })
	record("port 1 again", "job", false, func() error { return fmt.Errorf("count orders: %w", dial("127.0.0.1:1")) })
	record("port 2", "GET /", false, func() error { return fmt.Errorf("read stock: %w", dial("127.0.0.1:2")) })
	err := pkg.Wrap(reserve(), "check out")
	_ = json.NewEncoder(os.Stdout).Encode(map[string]string{
		"name": "with a stack", "type": fmt.Sprintf("%T", err), "message": err.Error(), "stacktrace": fmt.Sprintf("%+v", err),
	})
}
