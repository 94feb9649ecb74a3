import { Compass } from "lucide-preact";
import { token } from "../api/session";
import { ClusterPage } from "../cluster/ClusterPage";
import { JobPage } from "../jobs/JobPage";
import { JobsPage } from "../jobs/JobsPage";
import { ReferencePage } from "../reference/ReferencePage";
import { StudiesPage } from "../studies/StudiesPage";
import { StudyPage } from "../studies/StudyPage";
import { Page } from "../ui/layout";
import { Empty, lazy } from "../ui/states";
import { useStore } from "../ui/store";
import { link, useRoute } from "./router";
import { Shell } from "./Shell";
import { SignIn } from "./SignIn";

const NewPage = lazy(async () => (await import("../editor/NewPage")).NewPage);
const ManualPage = lazy(async () => (await import("../manual/ManualPage")).ManualPage);

function View({ path }: { path: string[] }) {
  const [section = "jobs", id, tab] = path;
  if (section === "jobs" && id === "new") return <NewPage kind="job" />;
  if (section === "jobs") return id ? <JobPage key={id} id={id} tab={tab} /> : <JobsPage />;
  if (section === "studies" && id === "new") return <NewPage kind="study" />;
  if (section === "studies") return id ? <StudyPage key={id} id={id} /> : <StudiesPage />;
  if (section === "cluster") return <ClusterPage />;
  if (section === "manual") return <ManualPage name={id} />;
  if (section === "api") return <ReferencePage topic={id} />;
  return (
    <Page title="Page not found">
      <Empty icon={Compass} title="There is nothing at this address">
        <a href={link("jobs")}>Go to the jobs</a>
      </Empty>
    </Page>
  );
}

export function App() {
  const { path } = useRoute();
  const signedIn = useStore(token);
  if (!signedIn) return <SignIn />;
  return (
    <Shell key={signedIn} path={path}>
      <View path={path} />
    </Shell>
  );
}
