/** The pages of docs/, which manual.js renders when the dashboard is built. */
declare module "porebound:manual" {
  export const pages: Record<string, { title: string; html: string }>;
  /** The address of each image among the assets, by its path in docs/. */
  export const images: Record<string, string>;
}
