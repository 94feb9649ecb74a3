// What surrounds every view: the navigation, the account, and notices.
import {
  BookOpen,
  Braces,
  ChartLine,
  Layers,
  LogOut,
  Moon,
  Server,
  Sun,
  WifiOff,
} from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { api, body, online } from "../api/client";
import { signOut } from "../api/session";
import { useLoad } from "../api/useLoad";
import { Button, Confirmation, Toast } from "../ui/actions";
import { Boundary } from "../ui/states";
import { useStore } from "../ui/store";
import { link } from "./router";
import { dark, toggleTheme } from "./theme";

const SECTIONS = [
  { path: "jobs", label: "Jobs", Icon: Layers },
  { path: "studies", label: "Studies", Icon: ChartLine },
  { path: "cluster", label: "Cluster", Icon: Server },
  { path: "manual", label: "Manual", Icon: BookOpen },
  { path: "api", label: "API", Icon: Braces },
];

function Account() {
  const isOnline = useStore(online);
  const isDark = useStore(dark);
  // Asking again while offline is what clears the notice on views that load nothing more.
  const { data: me } = useLoad((signal) => body(api.GET("/v1/me", { signal })), [isOnline]);
  return (
    <div class="account">
      <div class="account-name">
        <strong>{me?.name}</strong>
        <small>{me && `Porebound ${me.version}`}</small>
      </div>
      <Button
        icon={isDark ? Sun : Moon}
        label={isDark ? "Use the light theme" : "Use the dark theme"}
        onClick={toggleTheme}
      />
      <Button icon={LogOut} label="Sign out" onClick={() => signOut()} />
    </div>
  );
}

export function Shell({ path, children }: { path: string[]; children: ComponentChildren }) {
  const main = useRef<HTMLElement>(null);
  const place = path.slice(0, 2).join("/");
  const firstPlace = useRef<string | null>(place);
  useEffect(() => {
    if (firstPlace.current === place) return;
    firstPlace.current = null;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [place]);

  return (
    <div class="shell">
      <header class="sidebar">
        <button type="button" class="button skip" onClick={() => main.current?.focus()}>
          Skip to the content
        </button>
        <a class="brand" href={link("jobs")}>
          <span>Porebound</span>
        </a>
        <nav aria-label="Sections">
          {SECTIONS.map(({ path: to, label, Icon }) => (
            <a key={to} href={link(to)} aria-current={to === (path[0] ?? "jobs") && "page"}>
              <Icon size={17} aria-hidden /> {label}
            </a>
          ))}
        </nav>
        <Account />
      </header>
      <main ref={main} tabIndex={-1}>
        {!useStore(online) && (
          <div class="offline" role="alert">
            <WifiOff size={16} aria-hidden /> Offline. What you see may be out of date; it will
            catch up when the server is back.
          </div>
        )}
        <Boundary key={place}>{children}</Boundary>
      </main>
      <Confirmation />
      <Toast />
    </div>
  );
}
